package dev.sluice.workflow;

import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;

/** A day or a time as someone typed it, before it is known which pipeline's zone it is in. */
public record TypedTime(String text) {
  /** Refuses what {@link Times#parse} would. */
  public TypedTime {
    Instant unused = Times.parse(text);
  }

  public Instant in(ZoneId zone) {
    return Times.parse(text, zone);
  }

  boolean hasOffset() {
    return in(ZoneOffset.MIN).equals(in(ZoneOffset.MAX));
  }
}
