package dev.sluice.connectors.web;

import dev.sluice.api.Context;
import dev.sluice.api.Interval;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;

/** Notes what a fetch asks of the engine. */
final class FetchContext implements Context {
  final List<String> hidden = new CopyOnWriteArrayList<>();
  final List<AutoCloseable> cancels = new CopyOnWriteArrayList<>();
  String under = "data";
  private final Path folder;

  FetchContext(Path folder) {
    this.folder = folder;
  }

  @Override
  public Optional<Interval> interval() {
    return Optional.empty();
  }

  @Override
  public Path folder() {
    return folder;
  }

  @Override
  public Map<String, String> environment() {
    return Map.of();
  }

  @Override
  public Path newFile() {
    return folder.resolve(UUID.randomUUID().toString());
  }

  @Override
  public void hide(String secret) {
    hidden.add(secret);
  }

  @Override
  public void log(String line) {}

  @Override
  public void onCancel(AutoCloseable cancel) {
    cancels.add(cancel);
  }

  @Override
  public <T> List<T> services(Class<T> service) {
    return List.of();
  }

  @Override
  public Optional<String> formatSetting(String name) {
    return Optional.ofNullable(name.equals("under") ? under : null);
  }
}
