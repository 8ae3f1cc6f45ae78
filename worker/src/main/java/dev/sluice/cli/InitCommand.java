package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.format.Guess;
import dev.sluice.format.RawContent;
import dev.sluice.pipeline.Library;
import dev.sluice.plugin.Plugins;
import dev.sluice.scaffold.DatabaseScaffold;
import dev.sluice.scaffold.SampleScaffold;
import dev.sluice.scaffold.Scaffold;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.sql.Driver;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice init}. */
@Command(
    name = "init",
    header = "Start a project, or add a pipeline to one.",
    description =
        "It overwrites nothing. With no option, it writes a small pipeline with generated data.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footerHeading = "%nExamples:%n",
    footer = {
      "  sluice init shop",
      "  sluice init shop --sample ~/Downloads/sales.csv",
      "  sluice init shop --from-database SHOP_DB --table orders",
      "  sluice init news --from gdelt"
    })
final class InitCommand implements Callable<Integer> {
  /** With the start and the copy, a sample of any size then takes under ten seconds. */
  private static final Duration READING_TIME = Duration.ofSeconds(4);

  private static final int NOTES_SHOWN = 40;

  @ParentCommand private Main main;

  @Parameters(paramLabel = "DIR", description = "The project's folder.")
  private Path folder;

  @Option(
      names = "--sample",
      paramLabel = "FILE",
      description = "Write a pipeline for files like this one: CSV, JSON, Parquet or Excel.")
  private @Nullable Path sample;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "That of the sample, if it is neither Unicode nor Windows-1252.")
  private @Nullable String encoding;

  @Option(
      names = "--sheet",
      paramLabel = "NAME",
      description = "The sheet to read of a workbook (default: the first).")
  private @Nullable String sheet;

  @Option(
      names = "--member",
      paramLabel = "PATTERN",
      description = "A member to read of a zip or a tar, such as 'sales-*.csv'. Can be repeated.")
  private List<String> members = new ArrayList<>();

  @Option(
      names = "--from-database",
      paramLabel = "URL",
      description =
          "Write a pipeline for a database: its URL, or the name of an environment variable that"
              + " holds it.")
  private @Nullable String database;

  @Option(
      names = "--table",
      paramLabel = "NAME",
      description =
          "A table or view to read of the database (default: all tables). Can be repeated.")
  private List<String> tables = new ArrayList<>();

  @Option(
      names = "--from",
      paramLabel = "PIPELINE",
      description = "Copy a built-in pipeline, to change it.")
  private @Nullable String builtIn;

  @Override
  public Integer call() {
    if (sample != null && builtIn != null) {
      throw SluiceException.invalid("Give either --sample or --from.");
    }
    if (database != null && (sample != null || builtIn != null)) {
      throw SluiceException.invalid("--from-database goes with neither --sample nor --from.");
    }
    if (database == null && !tables.isEmpty()) {
      throw SluiceException.invalid(
          "--table names a table of a database. Give one with --from-database.");
    }
    if (sample == null && (encoding != null || sheet != null || !members.isEmpty())) {
      throw SluiceException.invalid(
          "--encoding, --sheet and --member describe a sample. Give one with --sample.");
    }
    Path here = main.terminal().directory();
    Path project = here.resolve(folder).normalize();
    Scaffold scaffold;
    try (Home home = Home.look(main.settings())) {
      scaffold = scaffold(home, here, project);
    }
    PrintWriter out = main.terminal().out();
    out.println("Wrote the pipeline " + scaffold.pipeline() + ":");
    scaffold
        .writeTo(project)
        .forEach(
            file ->
                out.println(
                    "  " + Terminal.printable(folder.resolve(file).normalize().toString())));
    if (!scaffold.notes().isEmpty()) {
      out.println(
          "\nCheck what was guessed from the "
              + (database != null ? "database" : "sample")
              + ", and change it in pipeline.yaml:\n  - "
              + Words.some(
                  scaffold.notes().stream()
                      .distinct()
                      .map(note -> Terminal.printable(note).replace('\n', ' '))
                      .toList(),
                  NOTES_SHOWN,
                  "\n  - "));
    }
    out.println(
        "\nTry next:" + (project.equals(here) ? "" : "\n  cd " + Shell.quote(folder.toString())));
    String command = main.terminal().environment().getOrDefault("SLUICE_COMMAND", "sluice");
    String typed =
        Shell.quote(command.contains("/") ? here.resolve(command).normalize().toString() : command);
    Stream.concat(Stream.of("check"), scaffold.nextSteps().stream())
        .forEach(step -> out.println("  " + typed + " " + step));
    return ExitCode.DONE;
  }

  private Scaffold scaffold(Home home, Path here, Path project) {
    LocalDate today = LocalDate.now(ZoneOffset.UTC);
    Library library = home.settings().library();
    if (sample != null) {
      return new SampleScaffold(
              new RawContent(here.resolve(sample), home.parquet(), members),
              new Guess.Hints(
                  encoding == null ? null : Values.charset(encoding), sheet, READING_TIME),
              today,
              library)
          .scaffold();
    }
    if (database != null) {
      return new DatabaseScaffold(
              database,
              tables,
              main.terminal().environment(),
              here,
              project,
              () -> Plugins.of(project).services(Driver.class),
              today,
              library)
          .scaffold();
    }
    return builtIn != null ? Scaffold.copyOf(library, builtIn) : Scaffold.starter(today);
  }
}
