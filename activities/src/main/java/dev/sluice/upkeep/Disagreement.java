package dev.sluice.upkeep;

import dev.sluice.ledger.Delivery;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Times;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * A way in which a pipeline's files, the ledger and the warehouse no longer describe the same
 * thing.
 */
public sealed interface Disagreement {
  /** Names the cause and the way to go on. */
  String words();

  /** Tells whether a run could lose or double rows. */
  default boolean stopsRuns() {
    return true;
  }

  /** The pipeline's tables were loaded by one that is gone. */
  record RenamedPipeline(String from, String to, TableName table) implements Disagreement {
    @Override
    public String words() {
      return "%s was loaded by the pipeline %s, which is gone. If %s is its new name, carry its files and state over with: sluice repair %3$s\nIf not, remove the old table with: sluice drop %1$s"
          .formatted(table, from, to);
    }
  }

  /**
   * Sources with files in raw have gone, and others have come. {@code renames} pairs those that are
   * plainly the same.
   */
  record RenamedSources(String pipeline, List<String> gone, Map<String, String> renames)
      implements Disagreement {
    @Override
    public String words() {
      String repair =
          renames.size() == gone.size()
              ? "If it was renamed to '%s', carry them over with: sluice repair %s"
                  .formatted(String.join("', '", renames.values()), pipeline)
              : "If it was renamed, rename one source at a time and then: sluice repair "
                  + pipeline;
      return "The source '%s' has files in raw, and is gone from pipeline.yaml. %s\nIf another feed takes its place, keep it in pipeline.yaml with enabled: false."
          .formatted(String.join("', '", gone), repair);
    }
  }

  /** Intervals were loaded with another length than they have now. */
  record ChangedInterval(String was, String now, Instant start, Instant loadedUntil, ZoneId zone)
      implements Disagreement {
    @Override
    public String words() {
      String change =
          was.equals(now)
              ? "counts them from another start. Keep the old start"
              : "says " + now + ". Keep the old length";
      return "The time up to %1$s was loaded in intervals of %2$s, and pipeline.yaml now %5$s for that time, and any old file pattern likewise:\n  interval: {%4$s: %2$s, %1$s: %3$s}"
          .formatted(Times.format(loadedUntil, zone), was, now, Times.format(start, zone), change);
    }
  }

  /** Intervals were loaded in another time zone. */
  record ChangedZone(ZoneId was, ZoneId now) implements Disagreement {
    @Override
    public String words() {
      return "Its intervals were loaded with the timezone %1$s, and pipeline.yaml now says %2$s. Change that back. For days of %2$s, load a new pipeline with tables of its own."
          .formatted(Times.name(was), Times.name(now));
    }
  }

  /**
   * A table has not had the publishes that the ledger has on record.
   *
   * @param stamp the last ticket that the table has seen, or nothing if it is gone
   */
  record OutOfStep(String pipeline, TableName table, OptionalLong stamp, boolean ledgerIsBehind)
      implements Disagreement {
    @Override
    public String words() {
      String how =
          stamp.isEmpty()
              ? "is in the ledger, and gone from the warehouse"
              : ledgerIsBehind
                  ? "has rows that the ledger knows nothing of"
                  : "lacks rows that the ledger has as published";
      return "The ledger and the warehouse disagree, as they do after one of them is restored or lost: %s %s. Bring them together with: sluice repair %s"
          .formatted(table, how, pipeline);
    }
  }

  /** The table in which Sluice keeps what each slice of a model gave is gone. */
  record LostState(String pipeline, TableName table) implements Disagreement {
    @Override
    public String words() {
      return "%s is gone, and %s needs it to follow corrections. Build it again with: sluice repair %s"
          .formatted(table.state(), table, pipeline);
    }
  }

  /** The home was moved or copied. Sluice reads its tables all the same. */
  record Moved(String pipeline) implements Disagreement {
    @Override
    public String words() {
      return "The tables were moved here from another folder, where other Iceberg readers still"
          + " look for their files. Mend that with: sluice repair "
          + pipeline;
    }

    @Override
    public boolean stopsRuns() {
      return false;
    }
  }

  /** Intervals have two files of one source, under an old and a new name. */
  record DoubledFiles(String pipeline, List<Delivery> deliveries) implements Disagreement {
    @Override
    public String words() {
      return "%s had two files loaded, under an old and a new name. Keep the newer with: sluice repair %s"
          .formatted(Words.count(deliveries.size(), "interval"), pipeline);
    }

    @Override
    public boolean stopsRuns() {
      return false;
    }
  }
}
