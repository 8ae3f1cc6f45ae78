package dev.sluice.ledger;

import java.util.Map;

/**
 * What a slice is built from. The slice is stale when this is no longer what it would be built
 * from.
 *
 * @param definition names the stored copy of the pipeline's files
 * @param fingerprint the model's, under these variables; empty if it must be worked out from the
 *     definition
 * @param inputs for each source and table that it reads by window, the version of what it read
 * @param wholeInputs the same for those of which it reads everything
 */
public record Recipe(
    String definition,
    Map<String, String> vars,
    String fingerprint,
    Map<String, String> inputs,
    Map<String, String> wholeInputs) {
  /** Stands in the record of a slice that is being removed. */
  public static final Recipe NONE = new Recipe("", Map.of(), "", Map.of(), Map.of());
}
