import type { Host, PageForm } from '../../views/index.js'
import type { FormRoute } from '../routes/form-route.js'

/*
 * A password box that is left blank keeps the record's value. If that is a hash, the handler cannot tell it from a
 * new password, hashes it again, and locks the user out.
 */

const HASH = new RegExp(
  [
    // The crypt and PHC formats: bcrypt, Argon2, scrypt, PBKDF2, SHA-crypt, phpass.
    /^\$(?:[1567HPSy]|2[abxy]?|apr1|g?y|argon2\w*|scrypt|pbkdf2[\w-]*|bcrypt[\w-]*|sha\w+)\$\S{16,}$/,
    // Django and Werkzeug.
    /^(?:pbkdf2|argon2|bcrypt|scrypt|sha\d+|md5)[\w:]*\$\S{16,}$/,
    // LDAP and Spring Security.
    /^\{(?:S?SHA\d*|S?MD5|crypt|bcrypt|scrypt|argon2|pbkdf2)[\w@-]*\}\S{16,}$/,
    // A salt and a digest, as Node's own scrypt is mostly stored.
    /^[\da-f]{16,}[:.$][\da-f]{32,}$|^[\da-f]{32,}[:.$][\da-f]{16,}$/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
)
/** API keys look the same, so a bare digest counts only in a field that is called a password. */
const BARE_DIGEST = /^(?:[\da-f]{32}|[\da-f]{40}|[\da-f]{64}|[\da-f]{128})$/i
const PASSWORD_NAME = /passw|passphrase|pwd/i

export function warnOfHashes(host: Host, route: FormRoute, form: PageForm): void {
  // A JSON client's body stands where the record would.
  if (form.input.initial === undefined || form.input.purpose === 'json') return
  for (const field of fieldsWithHashes(form)) {
    const problem = `The initial value of "${field}" looks like a password hash, which the handler gets if the box is left blank.`
    host.warn({ form: route.title, field }, `${problem} Leave hashes out of "initial".`)
  }
}

/** The fields that the user can set to a new secret, and whose stored value looks like the hash of one. */
function fieldsWithHashes(form: PageForm): string[] {
  const fields = form.fieldsWhere(({ isSecret, readOnly, isStored, initialValue: value, name }) => {
    if (!isSecret || readOnly || !isStored || typeof value !== 'string') return false
    return HASH.test(value) || (PASSWORD_NAME.test(name) && BARE_DIGEST.test(value))
  })
  return [...new Set(fields.map(({ descriptor }) => descriptor.pattern))]
}
