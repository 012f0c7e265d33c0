import type { VNode } from "preact";
import { Headings } from "../../report/views/parts.js";

interface TableProps<Item> {
  /** A heading that ends in ">" stands over numbers. */
  headings: readonly string[];
  items: readonly Item[];
  most: number;
  row(item: Item): VNode;
}

export function Table<Item>({ headings, items, most, row }: TableProps<Item>): VNode {
  return (
    <div class="scroll">
      <table>
        <Headings headings={headings} />
        <tbody>
          {items.slice(0, most).map(row)}
          {items.length > most && (
            <tr class="rest">
              <td
                colSpan={headings.length}
              >{`${items.length - most} more, not shown here. lot --json has them all.`}</td>
            </tr>
          )}
        </tbody>
      </table>
    </div>
  );
}

/** `share` is from 0 to 1. */
export function Bar({ share }: { share: number }): VNode {
  return (
    <td class="bar">
      <span style={`width:${Math.round(share * 1000) / 10}%`} />
    </td>
  );
}

export function StandsOut(): VNode {
  return <b class="stands-out"> ▲ stands out</b>;
}
