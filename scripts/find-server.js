import { existsSync, readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { findBrowser as findProgram } from './find-browser.js'

const DEBIAN_POSTGRES = '/usr/lib/postgresql'
const SEAWEED = fileURLToPath(new URL('../node_modules/.cache/seaweedfs', import.meta.url))

/** What the stores' tests run against. */
export const SERVERS = {
  postgres: {
    names: ['postgres'],
    elsewhere: () =>
      (existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : []).map(
        (version) => `${DEBIAN_POSTGRES}/${version}/bin/postgres`,
      ),
    debianPackage: 'postgresql',
    whenMissing: 'PostgreSQL is missing: put "postgres" on PATH (on Debian, install postgresql).',
  },
  redis: {
    names: ['redis-server'],
    debianPackage: 'redis-server',
    whenMissing: 'Redis is missing: put "redis-server" on PATH.',
  },
  s3: {
    names: ['weed'],
    elsewhere: () => [`${SEAWEED}/bin/weed`],
    condaPackage: 'seaweedfs=4.18',
    condaFolder: SEAWEED,
    whenMissing: 'SeaweedFS, which stands in for S3, is missing: put "weed" or "micromamba" on PATH.',
  },
}

export function findServer({ names, elsewhere }) {
  return findProgram({ PATH: process.env.PATH }, { names, offThePath: elsewhere?.() ?? [] })
}
