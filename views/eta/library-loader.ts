import { readdirSync, readFileSync } from 'node:fs'
import { extname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { Eta } from 'eta'
import { FormsError, messageOf } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import { HELPERS } from '../draw/helpers.js'
import { outsideFrames } from '../runtime/frame.js'
import { Library } from '../runtime/library.js'
import { Template } from '../runtime/template.js'
import { BUNDLED_LIBRARIES } from './bundled-libraries.js'
import { LIBRARY_DATA } from './library-data.js'
import { escapesAsEta, installHelpers, type RunOptions } from './plugin.js'
import { readSyntaxError, TemplateSource } from './source.js'

const BUNDLED = Object.keys(BUNDLED_LIBRARIES)

interface LibraryFile {
  text: string
  library: Library
}

/** Finds libraries by name, and compiles and runs each file once. */
export class LibraryLoader {
  /** The app's Eta may have other tags, or escaping turned off, so bundled files get one of their own. */
  private readonly bundledEta = new Eta()
  private readonly eta: Eta
  private readonly views: string
  private readonly reload: boolean
  private readonly byFile = new Map<string, LibraryFile>()
  private readonly byName = new Map<string, Library>()

  /** With `reload`, each call looks for changes to the file and to those that it extends. */
  constructor(eta: Eta, views: string, reload: boolean) {
    this.eta = eta
    this.views = views
    this.reload = reload
    installHelpers(this.bundledEta)
  }

  get(name: string, extending: readonly string[] = []): Library {
    const known = this.byName.get(name)
    if (known) return known
    const file = this.fileOf(name)
    const title = BUNDLED.includes(name) ? name : relative(this.views, file).replaceAll(sep, '/')
    if (extending.includes(title)) {
      throw new FormsError(
        'FST_FORMS_CYCLE',
        `Libraries extend each other in a circle: ${[...extending, title].join(' -> ')}.`,
      )
    }
    const library = this.load(name, file, title, extending)
    // Only the plain spelling is remembered: a name may come from a request, and a path has endless others.
    if (title.startsWith(name) && (!this.reload || library.template.isBundled)) this.byName.set(name, library)
    return library
  }

  private load(name: string, file: string, title: string, extending: readonly string[]): Library {
    const earlier = this.byFile.get(file)
    if (earlier && !this.reload) return earlier.library
    const text = BUNDLED.includes(name) ? (BUNDLED_LIBRARIES[name] as string) : this.read(name, file, extending)
    const template = earlier?.text === text ? earlier.library.template : this.run(text, file, title)
    const base = template.base === undefined ? undefined : this.get(template.base, [...extending, title])
    if (earlier?.library.template === template && earlier.library.base === base) return earlier.library
    const library = new Library(title, template, base)
    this.byFile.set(file, { text, library })
    return library
  }

  private fileOf(name: unknown): string {
    if (typeof name !== 'string' || name === '') {
      throw new FormsError(
        'FST_FORMS_LIBRARY',
        `A library is a path under "views" or one of ${BUNDLED.join(', ')}, not ${JSON.stringify(name)}.`,
      )
    }
    if (BUNDLED.includes(name)) return name
    const file = resolve(join(this.views, extname(name) ? name : name + this.extension))
    const within = relative(this.views, file)
    if (within.split(sep)[0] === '..' || isAbsolute(within)) {
      throw new FormsError('FST_FORMS_LIBRARY', `The library "${name}" is outside the views folder.`)
    }
    return file
  }

  private get extension(): string {
    return this.eta.config.defaultExtension ?? '.eta'
  }

  private read(name: string, file: string, extending: readonly string[]): string {
    try {
      return readFileSync(file, 'utf8')
    } catch (cause) {
      const wantedBy = extending.length > 0 ? `, which ${extending.at(-1)} extends` : ''
      const tried = `Tried ${relative(this.views, file)} in the views folder.`
      const hint = this.reload ? suggest(name, [...BUNDLED, ...this.templateNames()]) : suggest(name, BUNDLED)
      throw new FormsError('FST_FORMS_LIBRARY', `There is no library "${name}"${wantedBy}. ${tried}${hint}`, { cause })
    }
  }

  private templateNames(): string[] {
    return readdirSync(this.views, { recursive: true, encoding: 'utf8' })
      .filter((path) => path.endsWith(this.extension))
      .map((path) => path.slice(0, -this.extension.length).replaceAll(sep, '/'))
  }

  private run(text: string, filepath: string, title: string): Template {
    const isBundled = BUNDLED.includes(title)
    const eta = isBundled ? this.bundledEta : this.eta
    const run = compile(eta, text, title)
    // A file that calls no helper never reports its start.
    let template = new Template(new TemplateSource('', '', '', false), filepath, LIBRARY_DATA)
    const options: RunOptions = {
      filepath,
      onLibrary(started) {
        template = started
      },
    }
    try {
      outsideFrames(() => run.call(eta, LIBRARY_DATA, options))
    } catch (cause) {
      template.title = title
      throw cannotLoad(template.placeOf(cause), messageOf(cause), cause)
    }
    const code = escapesAsEta(template) ? { text: String(run), output: '__eta', helpers: HELPERS } : undefined
    return Object.assign(template, { title, isBundled, code })
  }
}

function compile(eta: Eta, text: string, title: string): ReturnType<Eta['compile']> {
  try {
    return eta.compile(text, { async: false })
  } catch (cause) {
    const { reason, line } = readSyntaxError(eta, text, false, cause)
    throw cannotLoad(line ? `${title}:${line}` : title, reason, cause)
  }
}

function cannotLoad(place: string, reason: string, cause: unknown): FormsError {
  return new FormsError('FST_FORMS_LIBRARY', `The library ${place} cannot be loaded: ${reason}`, { cause })
}
