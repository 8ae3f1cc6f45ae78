package dev.sluice.app;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.PostgresAddress;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Keeps workers with different tables from sharing a ledger, which would record what they lack. */
record LedgerOwner(Ledger ledger, PostgresAddress address) {
  private static final String MARK = "home";

  void requireCloud(Cloud cloud) {
    if (!ledger.marks().putIfAbsent(MARK, cloud.identity()).equals(cloud.identity())) {
      throw SluiceException.invalid(
          "The ledger at %s belongs to another warehouse than the %s. Give each its own database."
              .formatted(address, cloud.identity()));
    }
  }

  /** A file marks the home, since it can be mounted at another path on each machine. */
  void requireHome(Path home) {
    try {
      Path marks = Files.createDirectories(home.resolve("ledgers"));
      String fresh = Hashes.randomId();
      Path mine = Files.createFile(marks.resolve(fresh));
      String agreed = ledger.marks().putIfAbsent(MARK, fresh);
      if (!agreed.equals(fresh)) {
        Files.delete(mine);
      }
      if (!Files.exists(marks.resolve(agreed))) {
        throw SluiceException.invalid(
            "The ledger at %s belongs to another home or warehouse than %s. Give all its workers and commands the same settings."
                .formatted(address, home));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
