package dev.sluice.testing;

import dev.sluice.temporal.ServerNote;
import java.util.List;

/** A project in which {@code sluice serve} runs, on ports of its own. */
public record Served(Project project, Launched process, ServerNote note, Temporal temporal)
    implements AutoCloseable {
  public static Served start(Project project) throws Exception {
    Launched process =
        project.launch(List.of("serve", "--port", "0", "--ui-port", "0", "--console-port", "0"));
    Eventually.holds(
        "it serves", () -> process.output().contains("Web UI") || !process.process().isAlive());
    ServerNote note =
        ServerNote.read(project.folder.resolve(".sluice"))
            .orElseThrow(() -> new AssertionError(process.output()));
    return new Served(project, process, note, Temporal.at(project.folder, note.address()));
  }

  public String console() {
    return process.output().replaceFirst("(?s).*Console +(\\S+).*", "$1");
  }

  @Override
  public void close() {
    temporal.close();
    process.close();
  }
}
