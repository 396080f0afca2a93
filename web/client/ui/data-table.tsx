import type { ComponentChildren, VNode } from "preact";

export interface Column<Row> {
  readonly title: string;
  /** Set to the right, in figures of one width. */
  readonly numeric?: boolean;
  readonly class?: string;
  cell(row: Row): ComponentChildren;
}

interface DataTableProps<Row> {
  readonly rows: readonly Row[];
  /** `false` leaves a column out. */
  readonly columns: readonly (Column<NoInfer<Row>> | false)[];
  keyOf?(row: Row): string | number;
}

export function DataTable<Row>({ rows, columns, keyOf }: DataTableProps<Row>): VNode {
  const shown = columns.filter((column) => column !== false);
  const classOf = (column: Column<Row>): string | undefined => (column.numeric ? "numeric" : column.class);
  return (
    <div class="scroller">
      <table>
        <thead>
          <tr>
            {shown.map((column) => (
              <th key={column.title} scope="col" class={classOf(column)}>
                {column.title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={keyOf?.(row) ?? index}>
              {shown.map((column) => (
                <td key={column.title} class={classOf(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
