/** Ends a run with one plain line of counts. Under `TEST_NO_SKIPS`, a skipped test fails the run. */
export default class Tally {
  onTestRunEnd(modules) {
    const states = modules.flatMap((module) => [...module.children.allTests()].map((t) => t.result().state));
    const [passed, failed] = ["passed", "failed"].map((state) => states.filter((s) => s === state).length);
    const skipped = states.length - passed - failed;
    console.log(`${passed} passed, ${failed} failed, ${skipped} skipped`);
    if (skipped > 0 && process.env.TEST_NO_SKIPS) process.exitCode = 1;
  }
}
