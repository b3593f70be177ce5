// Markup from the server. Keyboard focus stays on the same control when the markup changes.
export default {
  template: `<div :class="{ stale }" :aria-busy="stale" @click="act"></div>`,
  props: { markup: String, stale: Boolean },
  emits: ["act"],
  mounted() {
    this.$watch("markup", this.fill, { immediate: true });
  },
  methods: {
    fill() {
      const held = this.$el.contains(document.activeElement) && document.activeElement.dataset;
      this.$el.innerHTML = this.markup ?? "";
      if (!held) return;
      const controls = [...this.$el.querySelectorAll("[data-act]:enabled")];
      const same = ({ dataset }) => dataset.act === held.act && dataset.key === held.key;
      (controls.find(same) ?? controls.at(-1))?.focus({ preventScroll: true });
    },
    act(event) {
      const control = event.target.closest("[data-act]");
      if (control) this.$emit("act", control.dataset.act, JSON.parse(control.dataset.key));
    },
  },
};
