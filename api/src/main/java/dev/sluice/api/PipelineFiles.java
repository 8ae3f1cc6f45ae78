package dev.sluice.api;

import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A pipeline, as the files that its folder would have.
 *
 * @param files texts by path, such as {@code pipeline.yaml} and {@code gold/daily.sql}
 */
public record PipelineFiles(String name, SortedMap<String, String> files) {
  public PipelineFiles {
    files = Collections.unmodifiableSortedMap(new TreeMap<>(files));
  }
}
