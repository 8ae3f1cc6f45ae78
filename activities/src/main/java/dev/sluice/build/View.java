package dev.sluice.build;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Publications;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.plan.BuildPlan;
import dev.sluice.plan.BuildPlanner;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.Provenance;
import dev.sluice.plan.Staleness;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** {@code view}: stores the query. It has no gate, as it holds no rows. */
public record View(Warehouse warehouse, Ledger ledger, Pipelines pipelines, Clock clock) {
  public void define(Run run, Model view) {
    boolean unused = TableBuilder.at(view, () -> defineIfWanted(run, view));
  }

  private boolean defineIfWanted(Run run, Model view) {
    Pipeline pipeline = pipelines.of(run);
    Provenance provenance = new Provenance(ledger, pipelines, pipeline);
    Pipeline variant = provenance.under(provenance.varsIn(Window.ALWAYS).apply(Window.ALWAYS));
    Query query = new SqlRenderer(variant, warehouse.dialect()).view(variant.model(view.name()));

    boolean isOwn =
        ledger
            .models()
            .find(view.name())
            .filter(
                entry ->
                    entry.pipeline().equals(pipeline.name())
                        && entry.layout().equals(view.layout()))
            .isPresent();
    if (isOwn && new Staleness(ledger, pipelines, pipeline, Set.of()).isFresh(view)) {
      warehouse.defineView(view.spec(), query); // Its parents may have other columns by now.
      return true;
    }
    long buildTicket = ledger.publications().nextTicket();
    Optional<BuildPlan> plan =
        new BuildPlanner(ledger, pipelines, run, Set.of(), clock.instant()).plan(view);
    plan.ifPresent(
        work ->
            replace(
                new Build(run, pipeline, view, work, warehouse.describe(view.name())),
                query,
                buildTicket));
    return plan.isPresent();
  }

  private void replace(Build build, Query query, long buildTicket) {
    boolean isTable = build.published().filter(found -> !found.view()).isPresent();
    if (isTable) {
      if (!build.plan().mayLoseColumns()) {
        throw build.model().spec().cannotBecomeView();
      }
      // A mistake in the query must not cost the table.
      warehouse.read(Query.format("select * from (\n%s\n) limit 0", query), row -> {});
    }
    ledger
        .publications()
        .keepPlan(buildTicket, build.run().id(), new TableBuilder.Kept(build.plan(), null));
    Publications.Publication publication =
        TableBuilder.publication(build, buildTicket, List.of(), List.of());
    OptionalLong ticket = ledger.publications().begin(publication);
    if (isTable) {
      warehouse.drop(build.table());
      warehouse.drop(build.table().state());
    }
    // If another run has just begun on it, the view must still be there for this run's later tasks.
    warehouse.defineView(build.model().spec(), query);
    ticket.ifPresent(mine -> ledger.publications().complete(publication, mine));
  }
}
