from django.urls import path

from fairuse import views

app_name = "fairuse"
urlpatterns = [path("fair-use/<int:pk>/", views.CasePage.as_view(), name="case")]
