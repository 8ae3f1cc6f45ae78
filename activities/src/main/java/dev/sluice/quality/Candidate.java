package dev.sluice.quality;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.warehouse.Input;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.StagedTable;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.util.List;
import java.util.Optional;

/** A model's staged rows, on their way through its gate. */
public record Candidate(Run run, Pipeline pipeline, Model model, StagedTable staged) {
  /** Returns the name under which a run's stages are held. */
  public static String stageOwner(String runId) {
    return runId.replace("-", "");
  }

  String owner() {
    return stageOwner(run.id());
  }

  Input.Staged rows() {
    return new Input.Staged(staged.stage());
  }

  Window window() {
    return staged.window();
  }

  List<Window> spans() {
    return requireNonNullElse(staged.spans(), List.of(staged.window()));
  }

  String table() {
    return model.name().toString();
  }

  /** Returns the reason with which this run overrides a check, if it does. */
  Optional<String> override(String check) {
    Work.Retry retry = run.work().retry();
    return retry != null && retry.accept().contains(check)
        ? Optional.ofNullable(retry.reason())
        : Optional.empty();
  }
}
