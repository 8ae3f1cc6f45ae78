package dev.sluice.connectors;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

class FolderExportIT extends FileExportContract {
  private static final String HIDDEN = "a-private-name";

  @Override
  String newTarget() {
    return HIDDEN + "/daily.json";
  }

  @Override
  String content() throws IOException {
    return Files.readString(project.folder.resolve(newTarget()));
  }

  /**
   * The file is written elsewhere and then moved, so a folder that goes away is all that can break
   * it off.
   */
  @Override
  void breakOff(List<String> command, Runnable meanwhile) throws IOException {
    Path place = project.folder.resolve(HIDDEN);
    Path away = Files.move(place, folder.resolve("away"));
    Files.createFile(place);
    project.sluice(command).exits(1);
    Files.delete(place);
    Files.move(away, place);
    meanwhile.run();
  }

  @Override
  List<String> secrets() {
    return List.of(newTarget());
  }

  @Override
  String wrongTarget() {
    return "sql/shop/pipeline.yaml/" + newTarget();
  }
}
