package dev.sluice.upkeep;

import static java.util.stream.Collectors.joining;

import dev.sluice.build.Survey;
import dev.sluice.build.Verifier;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Pipelines;
import dev.sluice.quality.Audit;
import dev.sluice.source.EarlierNames;
import dev.sluice.source.RawArchive;
import dev.sluice.source.RawIndexer;
import dev.sluice.source.RecordLoader;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Mends the ledger's account of a pipeline. It writes no row of a model: it makes stale what must
 * be rebuilt, and runs do the rest.
 */
public record Repair(
    Warehouse warehouse,
    RawArchive raw,
    Pipelines pipelines,
    Survey survey,
    Audit audit,
    Scratch scratch) {
  /** Returns a sentence for each thing that it did. */
  public List<String> mend(Pipeline pipeline) {
    Consistency consistency = new Consistency(raw.ledger(), pipelines, warehouse);
    List<String> done = new ArrayList<>();
    // Under its new name, a pipeline can turn out to have further disagreements.
    for (Disagreement found : consistency.find(pipeline)) {
      if (found instanceof Disagreement.RenamedPipeline renamed) {
        String owner = Hashes.randomId();
        audit.renamePipeline(owner, renamed.from(), renamed.to());
        warehouse.discardAll(owner);
        pipelines
            .lastRun(renamed.from())
            .ifPresent(
                before ->
                    before.sources().keySet().stream()
                        .filter(Values::isName)
                        .forEach(
                            source ->
                                earlierNames().note(renamed.from(), source, renamed.to(), source)));
        raw.ledger().pipelines().rename(renamed.from(), renamed.to());
        done.add(
            "Carried the files and state of " + renamed.from() + " over to " + renamed.to() + ".");
      }
    }
    List<Disagreement> all = consistency.find(pipeline);
    if (all.stream()
        .anyMatch(found -> found instanceof Disagreement.OutOfStep step && step.ledgerIsBehind())) {
      done.add(reindex(pipeline));
    }
    all.forEach(found -> done.add(mend(pipeline, found)));
    return done;
  }

  private String mend(Pipeline pipeline, Disagreement found) {
    Ledger ledger = raw.ledger();
    if (found instanceof Disagreement.RenamedSources sources
        && sources.renames().size() == sources.gone().size()) {
      sources
          .renames()
          .forEach(
              (from, to) -> {
                earlierNames().note(pipeline.name(), from, pipeline.name(), to);
                ledger.pipelines().renameSource(pipeline.name(), from, to);
              });
      return sources.renames().entrySet().stream()
          .map(
              rename ->
                  "Carried the files of source '%s' over to '%s'."
                      .formatted(rename.getKey(), rename.getValue()))
          .collect(joining(" "));
    }
    if (found instanceof Disagreement.OutOfStep step) {
      survey.recover(pipeline, pipeline.model(step.table()), step.stamp());
      return step.table()
          + (step.stamp().isEmpty()
              ? " is gone, and will be built again."
              : " was out of step with the ledger, and will be rebuilt where it may differ.");
    }
    if (found instanceof Disagreement.LostState lost) {
      survey.distrustAll(pipeline.model(lost.table()));
      return lost.table() + " has lost its state, and will be built again.";
    }
    if (found instanceof Disagreement.Moved) {
      return "Pointed the metadata of "
          + Words.count(warehouse.relocate(), "table")
          + " at this folder.";
    }
    if (found instanceof Disagreement.DoubledFiles doubled) {
      for (Delivery delivery : doubled.deliveries()) {
        new RecordLoader(raw)
            .files(
                pipeline,
                pipeline.source(delivery.source()),
                Window.of(delivery.interval(), Duration.ofMillis(1)))
            .forEach(newest -> ledger.files().keepOnly(pipeline.name(), delivery, newest.name()));
      }
      return "Kept the newer of two files in "
          + Words.count(doubled.deliveries().size(), "interval")
          + ".";
    }
    throw SluiceException.invalid("Cannot repair " + pipeline.name() + ". " + found.words());
  }

  private EarlierNames earlierNames() {
    return new EarlierNames(raw.store(), scratch);
  }

  private String reindex(Pipeline pipeline) {
    Map<List<String>, Instant> published = new HashMap<>();
    for (Model model : pipeline.models().values()) {
      if (!pipeline.timedSources(model).isEmpty() && warehouse.stamp(model.name()).isPresent()) {
        warehouse.read(
            Query.format(
                "select distinct source_name, raw_file, interval_start from %s",
                warehouse.dialect().from(Input.Published.whole(model.name()))),
            row -> published.put(List.of(row.text(0), row.text(1)), row.time(2)));
      }
    }
    int files = new RawIndexer(raw, scratch).index(pipeline, published);
    return "Found "
        + Words.count(files, "file")
        + " in raw that the ledger lacked."
        + (files > 0 && !pipeline.variables().names().isEmpty()
            ? " The variables of their runs are lost, so they get the defaults, or those given with"
                + " --var."
            : "");
  }

  /**
   * Makes stale what was found to differ. A table that reads raw is rebuilt on those days only,
   * since raw may not have the others.
   */
  public void distrust(Pipeline pipeline, Verifier.Result result) {
    Model model = pipeline.model(result.table());
    if (pipeline.timedSources(model).isEmpty()) {
      survey.distrustAll(model);
    } else {
      result.differences().stream()
          .flatMap(difference -> Stream.ofNullable(difference.day()))
          .forEach(
              day -> raw.ledger().slices().distrust(model.name(), Window.dayAt(day, model.zone())));
    }
  }
}
