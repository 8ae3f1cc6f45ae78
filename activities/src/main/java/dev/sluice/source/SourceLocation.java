package dev.sluice.source;

import dev.sluice.support.Hashes;

/**
 * A source's location, ready to be read.
 *
 * @param label the location as messages show it, with no secret in it
 */
record SourceLocation(Remote remote, String label) {
  /** Stands for the location in the ledger. */
  String id() {
    return Hashes.of(label);
  }

  String label(String path) {
    return label + "/" + path;
  }
}
