package dev.sluice.cli;

import dev.sluice.scaffold.PipelineSchema;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParentCommand;

/** {@code sluice schema}. */
@Command(
    name = "schema",
    header = "Print the JSON Schema of pipeline.yaml, with the settings of the project's plug-ins.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footerHeading = "%nExample:%n",
    footer = "  sluice schema > pipeline.schema.json")
final class SchemaCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Override
  public Integer call() {
    main.terminal().out().print(PipelineSchema.text(main.settings().library().plugins()));
    return ExitCode.DONE;
  }
}
