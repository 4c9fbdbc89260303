// htmx sends the final submit. When that fails, the form stays as it was typed, and someone has to say so.
function showFailure(failed) {
  document.getElementById('failure').hidden = !failed
}

/** These are the form itself, with a conflict or its errors. */
const SHOWN = [409, 422]

document.addEventListener('htmx:before:request', () => showFailure(false))
document.addEventListener('htmx:error', () => showFailure(true))
document.addEventListener('htmx:response:error', (event) =>
  showFailure(!SHOWN.includes(event.detail.ctx.response.status)),
)
