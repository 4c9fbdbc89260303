/** Runs `act` with the clock put forward. */
export async function after(milliseconds, act) {
  const { now } = Date
  Date.now = () => now() + milliseconds
  try {
    return await act()
  } finally {
    Date.now = now
  }
}
