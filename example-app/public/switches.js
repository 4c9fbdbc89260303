// A link would open a blank form. After a reload, the plugin's script brings back what has been typed.
document.addEventListener('click', async (event) => {
  const link = event.target.closest('.switch a')
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return
  event.preventDefault()
  // The answer sets the cookie.
  await fetch(link.href, { redirect: 'manual' })
  location.reload()
})
