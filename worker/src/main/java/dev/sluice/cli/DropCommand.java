package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.quality.Quarantine;
import dev.sluice.status.JsonOutput;
import dev.sluice.upkeep.LeftOvers;
import dev.sluice.warehouse.TableName;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice drop}. */
@Command(
    name = "drop",
    header = "Remove a table or view that no model makes any more.",
    description = "Its quarantined records go with it. Raw stays as it is.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class DropCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Parameters(arity = "1..*", paramLabel = "TABLE", description = "Such as gold.totals.")
  private List<String> names;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public Integer call() {
    try (Home home = Home.look(main.settings())) {
      new LeftOvers(home.ledger(), home.pipelines())
          .drop(
              names.stream().map(TableName::parse).toList(),
              home.warehouse(),
              new Quarantine(home.warehouse(), home.engine().raw(), home.scratch()));
    }
    main.terminal()
        .out()
        .println(
            json
                ? JsonOutput.text(Map.of("dropped", names))
                : "Dropped " + String.join(", ", names) + ".");
    return ExitCode.DONE;
  }
}
