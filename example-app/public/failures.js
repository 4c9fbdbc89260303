// When a request fails, the form stays as it was typed. Someone has to say that nothing happened.
function showFailure(failed) {
  document.getElementById('failure').hidden = !failed
}

document.addEventListener('htmx:before:request', () => showFailure(false))
document.addEventListener('htmx:error', () => showFailure(true))
// 422 is the form itself, with its errors.
document.addEventListener('htmx:response:error', (event) => showFailure(event.detail.ctx.response.status !== 422))
