import { expect, test } from "vitest";
import { Table } from "../../src/input/table.js";
import { readSheet } from "../../src/input/table-csv.js";

function read(text, encoding = "utf8") {
  const table = Table.ofFile({ path: "/t.csv", bytes: Buffer.from(text, encoding) }, []);
  return table.rows.map(({ cells }) => Object.fromEntries(table.columns.map(({ key }, index) => [key, cells[index]])));
}

test.each([
  ["name,level (mV),v_min\nLüfter,1.5,2\nB,1200.25,\n"],
  ["\ufeffNAME;Level [mV];V_MIN\r\nLüfter;1,5;2\r\n;;\r\nB;1.200,25;\r\n"],
  ["\ufeffname\tlevel_mV\tv min\r\nLüfter\t1,5\t2\r\nB\t1 200,25\t", "utf16le"],
  ['Limits, rev. B\nAuthor: Lab,,\n\nname,level,vMin\nLüfter,"1,5 mV",2\n\nB,"1,200.25mV"\n', "latin1"],
  ["sep=;\nname;level;v-min\n;[mV];\n# as measured\nLüfter ; 1.5 ; 2\nname;level;v-min\nB;1200.25;\n"],
])("%j is read as its author meant", (text, encoding) => {
  expect(read(text, encoding)).toEqual([
    { name: "Lüfter", level: "1.5 mV", vmin: 2 },
    { name: "B", level: "1200.25 mV", vmin: "" },
  ]);
});

test.each(["min,max,Unit\n,1100,mA\n900,,mA\n", "min,max\nmA,mA\n,1100\n900,\n", "min_mA\tmax_mA\n\t1100\n900\t"])(
  "%j keeps its units beside empty bounds",
  (text) => {
    expect(read(text)).toMatchObject([
      { min: "", max: "1100 mA" },
      { min: "900 mA", max: "" },
    ]);
  },
);

test("a single column may have decimal commas, and codes keep their zeros", () => {
  expect(read("Title\n\nvolts\n1,5\n2\n")).toEqual([{ volts: 1.5 }, { volts: 2 }]);
  expect(read("min_A,min_B,min_C\n1,2,3\n")).toEqual([{ mina: 1, minb: 2, minc: 3 }]);
  expect(read("a,b,c,d\n007,1.10,1.2.3,2B\n")).toEqual([{ a: "007", b: "1.10", c: "1.2.3", d: "2B" }]);
});

test.each([
  ["a;b\n1.500;2,5\n", 'row 2, column 1 (a): "1.500" is ambiguous'],
  ['a,b\n1,"1,500"\n', 'row 2, column 2 (b): "1,500" is ambiguous'],
  ["a\tb\n900\t1.300\n", 'row 2, column 2 (b): "1.300" is ambiguous'],
  ["a,b\n1,2\n1,5,2\n", 'row 3, column 3: "2" has no heading'],
  ["a,b\nx,500 mA\ny,600\n", "row 3, column 2 (b): 600 has no unit"],
  ["a,b (V)\nx,5 A\n", "does not fit a column in V"],
  ["a,b\nx,1\ny,#DIV/0!\n", "row 3, column 2 (b)"],
  ['a,b\nx,1\n"y,2\n', "row 3: a quote"],
  ["a,b\nx,1\ny,2.5\nTotal,3.5\n", "row 4: this is the sum"],
  ["a,A\n1,2\n", "two columns"],
  ["1,2\n3,4\n", "no header"],
  ["a,b\n", "no rows"],
  ["PK\x03\x04", "workbook"],
])("%j is refused: %s", (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test("a table that is too long names the limit", () => {
  expect(() => readSheet(Buffer.from("a\n1\n2\n3\n"), "t.csv", [], 2)).toThrow("limit of 2 rows");
});
