package dev.sluice.warehouse.local;

import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.LocationProvider;

/**
 * One caller's view of a table, which moves only when that caller refreshes or commits. All views
 * share one connection to the catalog, so each version of the metadata is parsed once.
 */
final class PinnedOperations implements TableOperations {
  private final TableOperations shared;
  private TableMetadata pinned;

  PinnedOperations(TableOperations shared) {
    this.shared = shared;
    this.pinned = latest(shared);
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
    synchronized (shared) {
      shared.commit(base, metadata);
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
