package dev.sluice.app;

import static java.util.Objects.requireNonNullElse;

/** This build's version. */
public final class Version {
  private Version() {}

  public static String get() {
    return requireNonNullElse(Version.class.getPackage().getImplementationVersion(), "dev");
  }

  static String userAgent() {
    return "Sluice/"
        + get()
        + " (data pipeline orchestrator; Java "
        + Runtime.version().feature()
        + ")";
  }
}
