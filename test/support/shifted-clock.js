// Preloaded into a command, this puts its clock TEST_CLOCK_SHIFT milliseconds ahead.
const RealDate = Date;
const now = () => RealDate.now() + Number(process.env.TEST_CLOCK_SHIFT);

globalThis.Date = class extends RealDate {
  static now = now;

  constructor(...given) {
    super(...(given.length > 0 ? given : [now()]));
  }
};
