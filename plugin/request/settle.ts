import type { BoundForm, FormInput, Reviser, Revision } from '../../schemas/form/form.js'

/*
 * The one loop that binds a post again. A feature whose verdict changes what is bound, as a skipped step or a cleared
 * choice does, is a `Reviser`: it looks at the bound form, changes the input, and asks for another binding. Every
 * binding is paid for from the request's one budget.
 */

/** Binds until no reviser asks again. Each one sees only forms that those before it are content with. */
export async function settle<Bound extends BoundForm>(
  input: FormInput,
  revisers: readonly Reviser[],
  bind: () => Bound,
): Promise<Bound> {
  let revision: Revision = 'rewritten'
  let form: Bound
  do {
    if (revision === 'rewritten') for (const reviser of revisers) reviser.restart?.(input)
    form = bind()
    revision = false
    for (const reviser of revisers) revision ||= await reviser.revise(form)
  } while (revision)
  for (const reviser of revisers) await reviser.finish?.(form)
  return form
}
