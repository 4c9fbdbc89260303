import type { Field } from '../../schemas/form/field.js'
import { type PublicField, publicField } from '../page/public-form.js'
import { type Props, VIEW } from './props.js'

interface Cell {
  row: PublicField
  /** Undefined if this row lacks the column's field, as it may under a condition. */
  field: PublicField | undefined
  isFirst: boolean
  /** The row's hidden inputs, which have no column. Only its first cell has them. */
  unseen: PublicField[]
}

export interface TableProps {
  columns: { label: string }[]
  rows: { row: PublicField; cells: Cell[] }[]
  hasButtons: boolean
}

const isUnseen = ({ widgetType }: Field): boolean =>
  widgetType === 'HiddenInput' || widgetType === 'MultipleHiddenInput'

/** A list's rows, cut into cells. A field that `access` hides is not among a row's `fields`, and so has no column. */
export function tableOf(props: Props): TableProps {
  const rows = props[VIEW].field?.rows ?? []
  const columns = columnsOf(rows)
  const cellsOf = (row: Field): Cell[] => {
    const { fields, isObject } = row
    return (columns.length > 0 ? columns : [undefined]).map((column, index) => {
      const isFirst = index === 0
      // A stored row that is no object is edited as JSON, all in one cell.
      const field = isObject ? fields.find((one) => one.name === column?.name && !isUnseen(one)) : isFirst && row
      const unseen = isFirst && isObject ? fields.filter(isUnseen).map(publicField) : []
      return { row: publicField(row), field: field ? publicField(field) : undefined, isFirst, unseen }
    })
  }
  return {
    columns: columns.map(({ label }) => ({ label })),
    rows: rows.map((row) => ({ row: publicField(row), cells: cellsOf(row) })),
    hasButtons: rows.some((row) => row.rowActions.length > 0 || (row.isContainer && row.actions.length > 0)),
  }
}

/** One field of each name. One that only a later row has stands after its neighbour in that row. */
function columnsOf(rows: readonly Field[]): Field[] {
  const columns: Field[] = []
  for (const row of rows.filter(({ isObject }) => isObject)) {
    let next = 0
    for (const field of row.fields.filter((one) => !isUnseen(one))) {
      const known = columns.findIndex(({ name }) => name === field.name)
      if (known < 0) columns.splice(next, 0, field)
      next = (known < 0 ? next : known) + 1
    }
  }
  return columns
}
