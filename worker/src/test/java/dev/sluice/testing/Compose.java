package dev.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.pipeline.Library;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The services of docker-compose.yml. */
public record Compose(Map<String, Map<String, Object>> services) {
  @SuppressWarnings("unchecked")
  public static Compose read() {
    Map<String, Object> file =
        new org.yaml.snakeyaml.Yaml()
            .load(Library.text(Project.ROOT.resolve("docker-compose.yml")));
    return new Compose((Map<String, Map<String, Object>>) file.get("services"));
  }

  @SuppressWarnings("unchecked")
  public static List<String> list(Map<String, Object> service, String key) {
    return (List<String>) service.getOrDefault(key, List.of());
  }

  public List<String> command(String service) {
    return list(services.get(service), "command");
  }

  /**
   * Returns a service's variables, with {@code local} in place of those that name a host or a
   * secret.
   */
  @SuppressWarnings("unchecked")
  public Map<String, String> environment(String service, Map<String, String> local) {
    Map<String, String> environment =
        new HashMap<>((Map<String, String>) services.get(service).get("environment"));
    assertThat(environment).containsKeys(local.keySet().toArray(String[]::new));
    environment.putAll(local);
    return environment;
  }
}
