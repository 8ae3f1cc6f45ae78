package dev.sluice.store;

import com.google.api.gax.retrying.RetrySettings;
import com.google.auth.Credentials;
import com.google.auth.oauth2.GoogleCredentials;
import com.google.cloud.NoCredentials;
import com.google.cloud.ServiceOptions;
import com.google.cloud.storage.Storage;
import com.google.cloud.storage.StorageOptions;
import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How to reach one of Google's services.
 *
 * @param endpoint where an emulator stands in for it
 */
public record GoogleCloud(String project, @Nullable String endpoint) {
  /** Short, because Temporal retries too, and holds no thread while it waits. */
  private static final RetrySettings RETRIES =
      ServiceOptions.getDefaultRetrySettings().toBuilder()
          .setMaxAttempts(3)
          .setInitialRetryDelayDuration(Duration.ofMillis(200))
          .setMaxRetryDelayDuration(Duration.ofSeconds(2))
          .build();

  /** Always sets a project and credentials: without either, the client asks the metadata server. */
  public <B extends ServiceOptions.Builder<?, ?, B>> B configure(B builder) {
    builder.setProjectId(project).setCredentials(credentials()).setRetrySettings(RETRIES);
    return endpoint == null ? builder : builder.setHost(endpoint);
  }

  public Storage storage() {
    StorageOptions.Builder builder = StorageOptions.http();
    return configure(builder).build().getService();
  }

  private Credentials credentials() {
    if (endpoint != null && endpoint.startsWith("http://")) {
      return NoCredentials.getInstance();
    }
    try {
      return GoogleCredentials.getApplicationDefault();
    } catch (IOException e) {
      throw SluiceException.invalid(
              "There are no Google credentials. Run 'gcloud auth application-default login', or set"
                  + " GOOGLE_APPLICATION_CREDENTIALS.")
          .causedBy(e);
    }
  }
}
