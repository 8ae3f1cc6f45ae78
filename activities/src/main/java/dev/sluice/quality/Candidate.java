package dev.sluice.quality;

import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Variant;
import dev.sluice.warehouse.Input;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A model's staged rows, on their way through its gate.
 *
 * @param pipeline as the run has it, which is what the checks go by
 * @param variants the time that the rows were made for, by the variables that they were made with
 */
public record Candidate(
    Run run, Pipeline pipeline, Model model, List<Variant> variants, Input.Staged rows) {
  /** Returns the name under which a run's stages are held. */
  public static String stageOwner(String runId) {
    return runId.replace("-", "");
  }

  public Candidate with(Input.Staged other) {
    return new Candidate(run, pipeline, model, variants, other);
  }

  String owner() {
    return stageOwner(run.id());
  }

  Window window() {
    return Window.span(spans());
  }

  List<Window> spans() {
    return Window.join(variants.stream().flatMap(variant -> variant.windows().stream()).toList());
  }

  /** Returns the pipeline under an interval's variables. */
  Pipeline pipelineAt(Instant interval) {
    return variants.stream()
        .filter(variant -> variant.windows().stream().anyMatch(window -> window.contains(interval)))
        .map(Variant::pipeline)
        .findAny()
        .orElse(pipeline);
  }

  String table() {
    return model.name().toString();
  }

  /** Returns the reason with which this run overrides a check, if it does. */
  Optional<String> override(String check) {
    Work.Retry retry = run.work().retry();
    return retry != null
            && (retry.accept().contains(pipeline.nameOfCheck(table(), check))
                || retry.accept().contains(table() + "." + check))
        ? Optional.ofNullable(retry.reason())
        : Optional.empty();
  }
}
