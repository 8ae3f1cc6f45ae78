package dev.sluice.testing;

import com.google.common.base.Suppliers;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The release that {@code scripts/last-release} builds, at work in a project's folder. */
public record LastRelease(Project project) {
  private static final Supplier<Path> FOLDER =
      Suppliers.memoize(() -> Tools.installedBy("scripts/last-release"));

  public Project.Result sluice(String... args) throws IOException, InterruptedException {
    return launch(args).finish();
  }

  public Launched launch(String... args) throws IOException {
    String launcher = FOLDER.get().resolve("sluice").toString();
    List<String> command = Stream.concat(Stream.of(launcher), Stream.of(args)).toList();
    return Launched.start(project.folder, project.environment, command);
  }
}
