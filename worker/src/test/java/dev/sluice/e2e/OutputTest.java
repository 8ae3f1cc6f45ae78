package dev.sluice.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Jobs;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OutputTest {
  @TempDir Path temp;

  @Test
  void theOldestOutputGoesWhenAllOfItPassesTheLimit() throws IOException {
    Project project = new Project(temp);
    project.environment.put("SLUICE_OUTPUT_LIMIT", "10MB");
    Jobs jobs =
        Jobs.in(
            project, "loud", "tasks: {talk: {command: [sh, -c, 'seq 3000000; echo $SLUICE_DS']}}");

    project.sluice(jobs.run(4), "--parallel", "1").exits(0);

    assertThat(FileUtils.sizeOfDirectory(temp.resolve(".sluice/output").toFile()))
        .isBetween(8_000_000L, 10_500_000L);
    List<String> last = project.sluice("logs", "loud", "talk").exits(0).out().lines().toList();
    assertThat(last).endsWith("3000000", "2025-01-04");
    assertThat(last.get(0)).matches("\\[18,[\\d,]+ bytes of output are not kept.]");
    assertThat(Integer.parseInt(last.get(1))).isEqualTo(3_000_000 - last.size() + 3);
    assertThat(project.sluice("logs", "loud", "talk", "--at", "2025-01-01").exits(0).out())
        .isEqualTo("[22,888,907 bytes of output are not kept.]\n");
  }

  @Test
  void manyFailuresGiveAShortMessage() throws IOException {
    Project project = new Project(temp);
    Jobs jobs =
        Jobs.in(
            project,
            "failing",
            IntStream.range(0, 70)
                .mapToObj("  t%d: {command: ['false']}\n"::formatted)
                .collect(joining("", "tasks:\n", "")));

    assertThat(project.sluice(jobs.run(1)).exits(1).err())
        .contains("In all, 70 tasks did not succeed.")
        .hasSizeLessThan(3000);
  }
}
