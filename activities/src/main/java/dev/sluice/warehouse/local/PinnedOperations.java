package dev.sluice.warehouse.local;

import java.util.Map;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.exceptions.ValidationException;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.LocationProvider;
import org.jspecify.annotations.Nullable;

/**
 * One caller's view of a table, which moves only when that caller refreshes or commits. All views
 * share one connection to the catalog, so each version of the metadata is parsed once.
 */
final class PinnedOperations implements TableOperations {
  private final TableOperations shared;
  private TableMetadata pinned;
  private long ticket;
  private @Nullable TableMetadata onlyBase;

  PinnedOperations(TableOperations shared) {
    this.shared = shared;
    this.pinned = latest(shared);
  }

  /** The stamp goes into the same commit as the rows, and never falls. */
  void stampCommitsWith(long publishing) {
    ticket = publishing;
  }

  /**
   * Iceberg would apply a replacement, or a change of columns, over whatever was committed
   * meanwhile.
   */
  void refuseOtherBases() {
    onlyBase = pinned;
  }

  private static TableMetadata latest(TableOperations shared) {
    synchronized (shared) {
      return shared.refresh();
    }
  }

  @Override
  public TableMetadata current() {
    return pinned;
  }

  @Override
  public TableMetadata refresh() {
    pinned = latest(shared);
    return pinned;
  }

  @Override
  public void commit(TableMetadata base, TableMetadata metadata) {
    ValidationException.check(
        onlyBase == null || onlyBase.metadataFileLocation().equals(base.metadataFileLocation()),
        "The table has changed");
    TableMetadata stamped =
        ticket > base.propertyAsLong(IcebergCatalog.STAMP, 0)
            ? TableMetadata.buildFrom(metadata)
                .setProperties(Map.of(IcebergCatalog.STAMP, String.valueOf(ticket)))
                .build()
            : metadata;
    synchronized (shared) {
      shared.commit(base, stamped);
      pinned = shared.current();
    }
  }

  @Override
  public FileIO io() {
    return shared.io();
  }

  @Override
  public String metadataFileLocation(String fileName) {
    synchronized (shared) {
      return shared.metadataFileLocation(fileName);
    }
  }

  @Override
  public LocationProvider locationProvider() {
    synchronized (shared) {
      return shared.locationProvider();
    }
  }
}
