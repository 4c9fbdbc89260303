import pg from 'pg'

export const HOST = '127.0.0.1'
export const BUCKET = 'forms'
export const CREDENTIALS = { accessKeyId: 'test', secretAccessKey: 'only for a server on loopback' }

export function postgresPool(port, user = 'forms') {
  // Without a listener, a connection that the server drops would end the process.
  return new pg.Pool({ host: HOST, port, user, database: 'postgres', ssl: false }).on('error', () => {})
}

/** Given everything, so that the SDK looks for no region or credentials elsewhere. */
export async function s3Client(port) {
  const { S3Client } = await import('@aws-sdk/client-s3')
  return new S3Client({
    endpoint: `http://${HOST}:${port}`,
    region: 'us-east-1',
    credentials: { ...CREDENTIALS },
    defaultsMode: 'standard',
    forcePathStyle: true,
  })
}
