import { joinTags, splitTags, TAGS_ATTRIBUTE } from '../../schemas/post/tags.js'
import type { Data } from '../../schemas/support/values.js'
import { choicesOf } from './drawn-choices.js'
import { isPassed, type Props, VIEW } from './props.js'

/** More choices than this would bury the box under its hint. The browser still suggests them. */
const MOST_NAMED = 12

export interface TagsProps {
  /** The props that make `_input` the box. */
  box: Data
  /** Each as it is typed. */
  suggestions: string[]
  listId: string | undefined
  hint: string
  hintId: string
}

export function tagsOf(props: Props): TagsProps {
  const view = props[VIEW]
  const { field } = view
  const own = field && !field.isContainer ? field.kind.tagsOf?.(field) : undefined
  const { value, attrs } = props
  const given = (): string[] => (Array.isArray(value) ? value.map(String) : splitTags(String(value ?? '')))
  const held = own && !isPassed(props, 'value') ? own.held : given()
  const offered = isPassed(props, 'choices') ? choicesOf(props).map((choice) => choice.value) : (own?.offered ?? [])
  const isLocked = Boolean(attrs.disabled || attrs.readonly)
  const listId = offered.length > 0 && !isLocked ? `${props.id}--suggestions` : undefined
  const hintId = `${props.id}--hint`
  const namesChoices = field?.isContainer === false && field.hasChoices && listId && offered.length <= MOST_NAMED
  const choices = namesChoices ? `. ${view.say('ui.tagChoices', { choices: joinTags(offered) })}` : ''
  const boxAttrs = {
    [TAGS_ATTRIBUTE]: true,
    list: attrs.list ?? listId,
    'aria-required': props.required ? 'true' : undefined,
    'aria-describedby': [attrs['aria-describedby'], !isLocked && hintId].filter(Boolean).join(' ') || undefined,
  }
  return {
    box: { inputType: 'text', type: 'text', value: joinTags(held), attrs: boxAttrs },
    suggestions: offered.map((tag) => joinTags([tag])),
    listId,
    hint: isLocked ? '' : view.say('ui.tags') + choices,
    hintId,
  }
}
