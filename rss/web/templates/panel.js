// The browser's half of `TemplatePanel`. It shows markup from the server, and reports each click on
// a control that has `data-act` and `data-key`. A `stale` panel is greyed out.
export default {
  template: `<div :class="{ stale }" :aria-busy="stale" tabindex="-1" @click="report"></div>`,
  props: { markup: String, stale: Boolean },
  emits: ["act"],
  mounted() {
    this.$watch("markup", this.fill, { immediate: true });
  },
  methods: {
    // Replace the markup. If the keyboard's focus was in the panel, it stays there.
    fill() {
      const focused = document.activeElement;
      const hadFocus = this.$el.contains(focused);
      this.$el.innerHTML = this.markup ?? "";
      if (hadFocus) this.focusLike(focused.dataset);
    },
    // Focus the control that does the same as an old one. If there is none, focus the panel itself,
    // since the next key would otherwise work some other firm's control.
    focusLike({ act, key }) {
      const controls = [...this.$el.querySelectorAll("[data-act]:enabled")];
      const same = controls.find(({ dataset }) => dataset.act === act && dataset.key === key);
      (same ?? this.$el).focus({ preventScroll: true });
    },
    // Send a control's action and key to the server.
    report(event) {
      const control = event.target.closest("[data-act]");
      if (control) this.$emit("act", control.dataset.act, JSON.parse(control.dataset.key));
    },
  },
};
