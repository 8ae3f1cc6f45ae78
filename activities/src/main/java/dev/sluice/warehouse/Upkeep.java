package dev.sluice.warehouse;

/** What one round of maintenance did to a warehouse. */
public record Upkeep(
    long compactedFiles,
    long writtenFiles,
    long expiredSnapshots,
    long removedFiles,
    long removedBytes) {
  public static final Upkeep NONE = new Upkeep(0, 0, 0, 0, 0);

  public static Upkeep removed(long files, long bytes) {
    return new Upkeep(0, 0, 0, files, bytes);
  }

  public Upkeep plus(Upkeep other) {
    return new Upkeep(
        compactedFiles + other.compactedFiles,
        writtenFiles + other.writtenFiles,
        expiredSnapshots + other.expiredSnapshots,
        removedFiles + other.removedFiles,
        removedBytes + other.removedBytes);
  }
}
