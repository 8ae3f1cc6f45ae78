package dev.sluice.workflow;

import java.util.EnumSet;
import java.util.Set;

/** The items of a mapped task, by position. The ledger has their values. */
final class Items {
  private static final char PENDING = Ending.letter(Set.of());

  private final StringBuilder letters;
  private final int maxParallel;
  private int next;
  private int inProgress;

  /** {@code letters} has an {@link Ending#letter} for each item. */
  Items(String letters, int maxParallel) {
    this.letters = new StringBuilder(letters);
    this.maxParallel = maxParallel;
    passEnded();
  }

  boolean canStart() {
    return next < letters.length() && inProgress < maxParallel;
  }

  int start() {
    int item = next++;
    inProgress++;
    passEnded();
    return item;
  }

  void end(int item, Ending ending) {
    inProgress--;
    letters.setCharAt(item, Ending.letter(Set.of(ending)));
  }

  boolean isOver() {
    return next == letters.length() && inProgress == 0;
  }

  /** A task with no items is skipped. */
  Set<Ending> endings() {
    Set<Ending> all = EnumSet.noneOf(Ending.class);
    letters.chars().distinct().forEach(letter -> all.addAll(Ending.ofLetter((char) letter)));
    return all.isEmpty() ? Set.of(Ending.SKIPPED) : all;
  }

  String letters() {
    return letters.toString();
  }

  private void passEnded() {
    while (next < letters.length() && letters.charAt(next) != PENDING) {
      next++;
    }
  }
}
