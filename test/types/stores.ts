// The real clients fit the stores, which know them only by their shape. This file is compiled, and never run.
import type { S3Client } from '@aws-sdk/client-s3'
import type { FormsOptions } from 'fastify-schema-forms'
import { postgresStore, redisStore, s3Store } from 'fastify-schema-forms/stores'
import type { Cluster, Redis } from 'ioredis'
import type { Client, Pool } from 'pg'
import type { createClient } from 'redis'

declare const postgres: Pool | Client
declare const redis: Redis | Cluster | ReturnType<typeof createClient>
declare const s3: S3Client

export const stores: FormsOptions['store'][] = [
  postgresStore(postgres),
  redisStore(redis),
  s3Store(s3, { bucket: 'b' }),
]

// @ts-expect-error The bucket is needed.
s3Store(s3, {})
// @ts-expect-error A client of another service does not fit.
redisStore(postgres)
