package dev.sluice.plan;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Definition;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Run;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.function.Supplier;

/** Pipelines as they are on disk now, or as a run began with them. */
public final class Pipelines {
  private final Library library;
  private final Ledger ledger;
  private final Dialect dialect;
  private final Cache<List<Object>, Pipeline> cache =
      CacheBuilder.newBuilder().maximumSize(64).build();

  public Pipelines(Library library, Ledger ledger, Dialect dialect) {
    this.library = library;
    this.ledger = ledger;
    this.dialect = dialect;
  }

  public SortedSet<String> names() {
    return library.names();
  }

  public boolean makes(String pipeline, TableName table) {
    return names().contains(pipeline) && library.read(pipeline).tables().contains(table);
  }

  public Library library() {
    return library;
  }

  public Pipeline current(String name, Map<String, String> vars) {
    Definition definition = library.read(name);
    return cached(definition.hash(), vars, () -> definition);
  }

  /**
   * Returns the same files under other variables. Those that the files do not declare are left out.
   */
  public Pipeline with(Pipeline pipeline, Map<String, String> vars) {
    Map<String, String> declared = new TreeMap<>(vars);
    declared.keySet().retainAll(pipeline.variables().names());
    return cached(pipeline.definition().hash(), declared, pipeline::definition);
  }

  public Pipeline of(Run run) {
    return stored(run.definition(), run.vars());
  }

  public Pipeline stored(String definition, Map<String, String> vars) {
    Supplier<SluiceException> unknown =
        () ->
            SluiceException.permanent(
                "This worker's ledger does not know the run. All workers of a task queue must share"
                    + " one ledger.");
    return cached(
        definition, vars, () -> ledger.definitions().find(definition).orElseThrow(unknown));
  }

  private Pipeline cached(String hash, Map<String, String> vars, Supplier<Definition> definition) {
    return cache
        .asMap()
        .computeIfAbsent(
            List.of(hash, Map.copyOf(vars)), key -> Pipeline.read(definition.get(), vars, dialect));
  }
}
