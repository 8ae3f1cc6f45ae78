@import java.util.List
@param List<String> names
@param String chosen
@param String link
<nav class="tabs" aria-label="Pipeline">
  @for(String name : names)
    <a href="${link}${name}" aria-current="${name.equals(chosen) ? "page" : "false"}">${name}</a>
  @endfor
</nav>
