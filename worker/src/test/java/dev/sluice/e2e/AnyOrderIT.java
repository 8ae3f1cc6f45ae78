package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GdeltSample;
import dev.sluice.support.Threads;
import dev.sluice.testing.Feed;
import dev.sluice.testing.GdeltFixture;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AnyOrderIT extends GdeltFixture {
  /** {@code scripts/chaos} asks for a whole day, which is 96. */
  private static final int SLOTS = Integer.getInteger("order.intervals", 24);

  @Test
  void singleIntervalsInRandomOrderEqualAllAtOnce() throws IOException {
    Random random = new Random(96);
    for (int slot = 0; slot < SLOTS; slot++) {
      List<List<String>> rows = Feed.rows(slot, 40);
      if (random.nextInt(2) == 0) {
        rows.get(0).set(GdeltSample.ID, String.valueOf(random.nextInt(4)));
        rows.get(1).set(GdeltSample.GOLDSTEIN, "99");
      }
      feed.put(slot, rows);
    }
    List<Integer> slots = new ArrayList<>(IntStream.range(0, SLOTS).boxed().toList());
    Collections.shuffle(slots, random);

    // Two at a time, so that runs of the same day also race each other.
    ExecutorService pool = Executors.newFixedThreadPool(2);
    try {
      Threads.all(
          pool,
          slots.stream()
              .<Callable<Project.Result>>map(
                  slot -> () -> project.sluice(feed.run(slot, slot + 1)).exits(0))
              .toList());
    } finally {
      pool.shutdown();
    }

    assertThat(project.tables()).isEqualTo(cleanRun(0, SLOTS));
    assertThat(project.value("select sum(duplicates) > 5 from audit.row_counts")).isEqualTo("true");
  }
}
