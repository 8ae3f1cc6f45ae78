package dev.sluice.junit;

/** How a command ended, and what it printed to standard output and to standard error. */
public record Result(Outcome outcome, String out, String err) {
  /** One for each exit code of the command line. */
  public enum Outcome {
    DONE,
    FAILED,
    /** The command or the pipeline has a mistake. */
    INVALID,
    /** A gate refused a table. */
    BLOCKED
  }

  /** Fails the test, with all that was printed, if the outcome is another. */
  public Result assertOutcome(Outcome expected) {
    if (outcome != expected) {
      throw new AssertionError(
          "Expected " + expected + ", but the outcome is " + outcome + ":\n" + err + out);
    }
    return this;
  }

  public Result assertDone() {
    return assertOutcome(Outcome.DONE);
  }
}
