// Tests a 12 V to 5 V converter: its idle current, its efficiency from light to full load, and how far its output sags.
// Try it with no hardware: benchseq run efficiency.ts --sim
import { definePlan } from "benchseq";

export default definePlan({
  name: "DC-DC converter efficiency",
  devices: { psu: "supply", load: "load", dmm: "meter" },
  params: { input: "12 V", output: "5 V", fullLoadAmps: 2, leastEfficiency: "88 %" },
  watch: [{ name: "Output never overshoots", channel: "dmm.voltage", max: "5.5 V" }],

  async run({ psu, load, dmm }, test) {
    const { input, output, fullLoadAmps, leastEfficiency } = test.params;
    const regulated = { nominal: output, tolerance: "2 %" };

    // A converter that is wrong with no load is not given one.
    const idleVolts = await test.section("No load", { onFail: "stop" }, async () => {
      await psu.set({ voltage: input, current: "1.5 A", output: true });
      await dmm.until("voltage", { name: "Starts up", ...regulated, timeout: "3 s" });
      await psu.check("current", { name: "Idle current", max: "20 mA" });
      return dmm.measure("voltage", { name: "Output with no load" });
    });

    /** In percent, at the present load. */
    async function efficiency(): Promise<number> {
      const { power: wattsIn } = await psu.read();
      const { current: ampsOut } = await load.read();
      const { voltage: voltsOut } = await dmm.read();
      return (100 * voltsOut * ampsOut) / wattsIn;
    }

    await test.sweep("loadPercent", [5, 10, 25, 50, 75, 100], async (percent) => {
      await load.set({ current: (fullLoadAmps * percent) / 100, output: true });
      await test.dwell("1 s");
      await test.point("Efficiency", { x: "load.current", y: `${(await efficiency()).toFixed(1)} %` });
      await test.point("Output voltage", { x: "load.current", y: "dmm.voltage" });
    });

    await test.section("Full load", async () => {
      // Above 100 % the wiring is wrong, and that must not pass.
      await test.check("Efficiency at full load", await efficiency(), {
        min: leastEfficiency,
        max: "100 %",
        unit: "%",
      });
      const loaded = await dmm.check("voltage", { name: "Output at full load", ...regulated });
      await test.check("Load regulation", Math.abs(idleVolts - loaded.value), { max: "100 mV", unit: "V" });
    });
    // However the run ends, benchseq switches off the load and then the supply.
  },
});
