package dev.sluice.testing;

import io.temporal.common.WorkflowExecutionHistory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The stored histories that every release must be able to replay. */
public final class Histories {
  public static final Path FOLDER = Project.ROOT.resolve("worker/src/test/resources/histories");

  private Histories() {}

  /** With {@code -Dhistories.record=NAME}, stores the history in a folder of that name. */
  public static void offer(String name, Temporal temporal, String workflowId) throws IOException {
    String set = System.getProperty("histories.record");
    if (set != null) {
      WorkflowExecutionHistory history = temporal.cluster().client().fetchHistory(workflowId);
      // Replay reads none of these, and they name the machine.
      String json =
          history
              .toJson(false)
              .replaceAll("\"(identity|stackTrace)\":\"(\\\\.|[^\"\\\\])*+\"", "\"$1\":\"\"")
              .replaceAll("\"name\":\"[^\"]*@[^\"]*\"", "\"name\":\"sticky\"");
      Files.writeString(
          Files.createDirectories(FOLDER.resolve(set)).resolve(name + ".json"), json + "\n");
    }
  }
}
