import { once } from 'node:events'
import { connect } from 'node:net'

const CONNECTIONS = 16

/**
 * Keeps a server on this machine busy for a while. The client does no more than count answers: a full one, such as
 * autocannon, needs as much time for a request as these servers do, which would hide the differences between them.
 */
export async function sendRequests(port, requests, status, milliseconds) {
  const sockets = Array.from({ length: CONNECTIONS }, () => connect({ port, host: '127.0.0.1', noDelay: true }))
  await Promise.all(sockets.map((socket) => once(socket, 'connect')))
  const start = performance.now()
  let sent = 0
  const drive = (socket) =>
    new Promise((resolve, reject) => {
      let awaited = 0
      const send = () =>
        performance.now() - start < milliseconds ? socket.write(requests[sent++ % requests.length]) : resolve()
      socket.on('error', reject).on('data', (chunk) => {
        if (awaited === 0) {
          const head = chunk.toString('latin1', 0, chunk.indexOf('\r\n\r\n') + 4)
          if (!head.startsWith(`HTTP/1.1 ${status}`)) reject(new Error(`Expected ${status}: ${chunk}`))
          awaited = head.length + Number(/content-length: (\d+)/i.exec(head)?.[1])
        }
        awaited -= chunk.length
        if (awaited === 0) send()
      })
      send()
    })
  // A client that sleeps has to be woken by each answer, which on a virtual machine costs the server more than a request.
  const keepAwake = () => performance.now() - start < milliseconds && setImmediate(keepAwake)
  keepAwake()
  await Promise.all(sockets.map(drive)).finally(() => {
    for (const socket of sockets) socket.destroy()
  })
}
