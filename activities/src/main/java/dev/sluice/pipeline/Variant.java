package dev.sluice.pipeline;

import dev.sluice.workflow.Window;
import java.util.List;

/** Some time, and the pipeline as it reads under that time's variables. */
public record Variant(Pipeline pipeline, List<Window> windows) {
  public Window span() {
    return Window.span(windows);
  }
}
