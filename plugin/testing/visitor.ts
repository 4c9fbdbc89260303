import type { LightMyRequestResponse } from 'fastify'
import { PAGES, type PageAnnouncement } from '../response/announce-page.js'
import type { BrowserRequest } from './posting.js'
import type { App, Headers } from './types.js'

export interface Visit {
  url: URL
  response: LightMyRequestResponse
  /** Undefined if the plugin drew no form. */
  drawn: PageAnnouncement | undefined
}

interface Cookie {
  /** As it is sent: `name=value`. */
  pair: string
  path: string
  expiresAt: number
}

/** One person's browser. Every request goes to the app, whatever host its address names. */
export class Visitor {
  private readonly app: App
  private readonly headers: Headers
  /** By name and path. */
  private readonly cookies = new Map<string, Cookie>()
  private basePath = ''

  constructor(app: App, headers: Headers = {}) {
    const { cookie = '', ...others } = inLowerCase(headers)
    this.app = app
    this.headers = others
    for (const pair of cookie.split(';')) this.keep(pair, '/')
  }

  /** `from` is the address of the page that the request leaves. */
  async send(request: BrowserRequest, from?: URL, ownHeaders: Headers = {}): Promise<Visit> {
    const url = new URL(request.url, from ?? `http://${this.headers.host ?? 'localhost'}`)
    const cookie = this.cookiesFor(url.pathname)
    const headers = {
      host: url.host,
      accept: 'text/html,*/*;q=0.8',
      ...(from && { referer: from.href, 'sec-fetch-site': 'same-origin' }),
      ...(from && request.method === 'POST' && { origin: from.origin }),
      ...(cookie && { cookie }),
      ...this.headers,
      ...request.headers,
      ...inLowerCase(ownHeaders),
    }
    const path = isWithin(url.pathname, this.basePath) ? url.pathname.slice(this.basePath.length) : url.pathname
    // Other tests may be waiting for their own pages.
    const announced: PageAnnouncement[] = []
    const listen = (page: unknown): void => void announced.push(page as PageAnnouncement)
    PAGES.subscribe(listen)
    try {
      const response = await this.app.inject({ ...request, url: (path || '/') + url.search, headers })
      const drawn = announced.findLast((page) => page.request === response.raw.req)
      this.basePath = drawn?.basePath ?? this.basePath
      const folder = url.pathname.replace(/\/[^/]*$/, '') || '/'
      for (const line of [response.headers['set-cookie'] ?? []].flat()) this.keep(line, folder)
      return { url, response, drawn }
    } finally {
      PAGES.unsubscribe(listen)
    }
  }

  /** Not from `response.cookies`, whose values are decoded: a browser sends back the very text that it got. */
  private keep(line: string, defaultPath: string): void {
    const [pair = '', ...attributes] = line.split(';').map((part) => part.trim())
    const attribute = (name: string): string | undefined =>
      attributes.findLast((one) => one.toLowerCase().startsWith(`${name}=`))?.slice(name.length + 1)
    const [maxAge, expires] = [attribute('max-age'), attribute('expires')]
    const expiresAt = maxAge ? Date.now() + Number(maxAge) * 1_000 : expires ? Date.parse(expires) : Infinity
    const path = attribute('path') || defaultPath
    if (pair !== '') this.cookies.set(`${pair.split('=')[0]};${path}`, { pair, path, expiresAt })
  }

  private cookiesFor(pathname: string): string {
    return [...this.cookies.values()]
      .filter(({ path, expiresAt }) => isWithin(pathname, path) && expiresAt > Date.now())
      .sort((a, b) => b.path.length - a.path.length)
      .map(({ pair }) => pair)
      .join('; ')
  }
}

function isWithin(pathname: string, folder: string): boolean {
  return pathname === folder || pathname.startsWith(folder.endsWith('/') ? folder : `${folder}/`)
}

function inLowerCase(headers: Headers): Headers {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]))
}
