package dev.sluice.workflow;

import java.util.EnumSet;
import java.util.Set;
import java.util.stream.Stream;

/** How a task, or one item of a mapped task, ended. */
public enum Ending {
  DONE,
  FAILED,
  SKIPPED,
  UPSTREAM_FAILED,
  /** It failed, and has {@code allow_failure}. */
  FAILED_ALLOWED;

  /**
   * Returns one letter for a set of endings, of which a mapped task has several and a pending one
   * none.
   */
  public static char letter(Set<Ending> endings) {
    return Character.forDigit(endings.stream().mapToInt(Ending::bit).sum(), Character.MAX_RADIX);
  }

  static Set<Ending> ofLetter(char letter) {
    Set<Ending> endings = EnumSet.allOf(Ending.class);
    endings.removeIf(ending -> (Character.digit(letter, Character.MAX_RADIX) & ending.bit()) == 0);
    return endings;
  }

  /** Returns the one that speaks for a mapped task. */
  static Ending worst(Set<Ending> endings) {
    return Stream.of(FAILED, UPSTREAM_FAILED, FAILED_ALLOWED, DONE)
        .filter(endings::contains)
        .findFirst()
        .orElse(SKIPPED);
  }

  private int bit() {
    return switch (this) {
      case DONE -> 1;
      case FAILED -> 2;
      case SKIPPED -> 4;
      case UPSTREAM_FAILED -> 8;
      case FAILED_ALLOWED -> 16;
    };
  }
}
