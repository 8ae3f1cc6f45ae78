package dev.sluice.connectors.database;

/** A value that its column's type in Sluice cannot hold. The message goes on from "which". */
final class Unfit extends Exception {
  private static final long serialVersionUID = 1L;

  private final String value;

  Unfit(String value, String why) {
    super(why, null, false, false);
    this.value = value;
  }

  String value() {
    return value;
  }
}
