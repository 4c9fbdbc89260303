/** Stands in for `app` where `Page` needs one, and keeps cookies between requests, as one person's browser does. */
export function visitorOf(app) {
  const cookies = {}
  async function inject(options) {
    const response = await app.inject({ ...options, cookies })
    for (const { name, value, expires } of response.cookies) {
      if (expires < new Date()) delete cookies[name]
      else cookies[name] = value
    }
    return response
  }
  return { cookies, inject }
}
