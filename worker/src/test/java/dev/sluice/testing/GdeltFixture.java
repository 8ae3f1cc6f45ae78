package dev.sluice.testing;

import dev.sluice.support.Hashes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A project and an empty generated feed for each test. */
public abstract class GdeltFixture {
  @TempDir protected Path temp;
  protected Project project;
  protected Feed feed;

  @BeforeEach
  final void createProjectAndFeed() throws IOException {
    project = new Project(temp.resolve("project"));
    feed = new Feed(temp.resolve("feed"));
  }

  /** Returns the tables of one serial run of the feed as it is now, in a new home. */
  protected Map<String, String> cleanRun(int from, int to) {
    Project clean = new Project(temp.resolve("clean-" + Hashes.randomId()));
    clean.sluice(feed.run(from, to), "--parallel", "1").exits(0);
    return clean.tables();
  }
}
