package dev.sluice.api;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Adds pipelines that are written in Java to those of the project's folder. */
public interface PipelineGenerator extends Extension {
  /**
   * It is called often. It must be quick, and give the same pipelines for the same files of the
   * project.
   */
  List<PipelineFiles> pipelines(Path project) throws IOException;
}
