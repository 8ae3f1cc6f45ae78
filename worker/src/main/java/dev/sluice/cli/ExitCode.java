package dev.sluice.cli;

import dev.sluice.workflow.Outcome;

/** The exit codes, which scripts rely on. */
final class ExitCode {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int USAGE = 2;
  static final int BLOCKED = 3;

  private ExitCode() {}

  static int of(Outcome outcome) {
    return switch (outcome) {
      case DONE -> DONE;
      case BLOCKED -> BLOCKED;
      case FAILED, CANCELLED -> FAILED;
    };
  }
}
